"""The name, logo and signatory on an agency's letters."""
