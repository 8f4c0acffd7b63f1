"""Every change that the workbench makes to a contest folder."""
