"""The compiled code that evaluates the methods, with one folder for each kind of surface."""
