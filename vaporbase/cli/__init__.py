"""The command line: arguments in, text out. Internal, except for the commands themselves."""
