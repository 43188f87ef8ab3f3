"""What a visitor has chosen, and what follows from it. No widgets here."""
