"""The small frozen values on which a picture depends, and from which cache keys are made."""
