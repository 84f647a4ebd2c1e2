"""What the notebook `benchmarks` measures with."""
