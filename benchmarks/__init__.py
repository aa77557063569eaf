"""Each benchmark measures this package beside its peer, and checks that their answers agree."""
