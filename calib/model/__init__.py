"""Components, k_ij laws, group tables and mixtures."""
