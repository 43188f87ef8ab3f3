"""The settings that a visitor has chosen, and the fits and scores that follow from them."""
