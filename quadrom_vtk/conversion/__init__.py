"""Many runs into one study file: in parallel, and able to go on after a kill."""
