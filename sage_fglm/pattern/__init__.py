"""The FGLM pattern: its loop, terms, hooks and result. It knows no application."""
