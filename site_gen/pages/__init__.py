"""The HTML pages and what stands on them."""
