"""The judge's workbench: a local web application over a contest folder, which stays its only store."""
