"""An earlier path."""

from sage_fglm.codes.cosets.checks import Checks as Checks
