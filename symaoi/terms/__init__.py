"""The terms that sympy lacks, and what can be read off the form of any term."""
