"""The kinds of codes, each as its check matrix. ``base.py`` has what a new kind must give."""

from sage_fglm.codes.cosets.checks.base import Checks as Checks
