"""The earlier name of ``Model``."""

from sage_fglm.syndromes.model.model import Model

SyndromeMap = Model
