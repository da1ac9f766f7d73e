"""Case in, plan out, without Django. The modules here are the public API, and the folders hold the code."""
