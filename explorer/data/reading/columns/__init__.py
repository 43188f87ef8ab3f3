"""Stage 3: parsed cells become typed columns, and the stated metadata are applied to them."""
