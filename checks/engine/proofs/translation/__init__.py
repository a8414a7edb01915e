"""From a claim in Python to statements of the kernel. A proof is about what this gives."""
