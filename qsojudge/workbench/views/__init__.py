"""The pages of the workbench, and what their forms do."""
