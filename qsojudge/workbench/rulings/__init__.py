"""Making and withdrawing rulings, and showing their effect."""
