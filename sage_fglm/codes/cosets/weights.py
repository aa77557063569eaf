"""Users' weights as numbers."""

from sage_fglm.codes.cosets.costs.scaling import read_costs as read_costs
