"""The latent class model: kernels, one chain, the running of chains, and the posterior."""
