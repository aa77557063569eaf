def read_matrix():
    pass
