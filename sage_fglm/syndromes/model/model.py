"""The earlier names of ``noise.py``."""

from sage_fglm.syndromes.model.noise import Noise, sparse_arrays, sparse_from_arrays, sparse_rows

Model = Noise
__all__ = ["Model", "sparse_arrays", "sparse_from_arrays", "sparse_rows"]
