"""Moved to ``runtime/``."""

from sage_fglm.runtime.children import in_copy as in_copy
