"""The Data tab: tables that formulas can use."""
