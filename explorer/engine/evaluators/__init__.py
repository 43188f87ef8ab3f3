"""The compiled sums behind the methods, a folder for each kind of surface."""
