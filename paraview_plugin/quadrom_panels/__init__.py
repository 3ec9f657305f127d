"""ParaView's side of the filters: their panels, and the methods that the panels call."""

SLIDERS = 12
ALL_FIELDS = "(all fields)"
SAME_NAME = "(the field's name)"
FIRST = "(the first)"
LAST_TIME = "last"
NO_REGION = ""

# A panel cannot hold "no value", and a state file cannot hold NaN, so this number stands for it.
UNSET = 1e-300
