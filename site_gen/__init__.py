"""Pages, certificates and the judges' papers, drawn from finished results."""
