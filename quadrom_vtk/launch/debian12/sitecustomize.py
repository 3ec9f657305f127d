"""With this folder on PYTHONPATH, Debian 12's ParaView 5.11 can load Python plugins.

Its plugin loader imports `inspect.getargspec`, which Python 3.11 removed.
"""

import inspect

vars(inspect).setdefault("getargspec", inspect.getfullargspec)
