"""What measures this package: the papers' experiments, speed, regions, ablation, soak."""
