"""Kravchenko and Porter's method, on plain arrays. In the paper's order:

quadrature    the iterated integrals, on M subintervals
powers        Theorem 1: the formal powers, u1 and u2
tails         how much a truncated series leaves out (initial value problems)
subdivision   Weyl's corollary, and short series joined from panel to panel, each with its own shift
particular    a solution u0 that vanishes nowhere
polynomial    series in λ, cut at degree N
kappa         the characteristic function κ_N (spectral problems)
roots         its zeros

A solution is the pair (u, flux), where the flux is p u'. Numbers are doubles, or have many digits.
"""
