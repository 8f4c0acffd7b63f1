"""What is downloaded or printed: certificates, spreadsheets and checking reports."""
