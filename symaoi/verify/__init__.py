"""The second opinion on a derivation. Rules do not vouch for themselves."""
