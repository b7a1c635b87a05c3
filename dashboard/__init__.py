"""The SPPS Lab dashboard and command line."""
