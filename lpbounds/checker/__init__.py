"""The trusted part: exact checks of certificates, on the standard library and mpmath alone."""
