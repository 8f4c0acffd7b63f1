"""The site's languages and its phrases."""
