"""Data sets, series and studies, in the files that ParaView opens."""
