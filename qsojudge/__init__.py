"""The command line, the contest folder and the pipeline that joins the stages."""

__version__ = "1.0.0"
