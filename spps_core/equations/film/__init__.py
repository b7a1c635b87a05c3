"""The paper's rotating film: -iε (sin x u')' - i u' = λ u on (-π, π), with u(-π) = u(π).

With s = log tan(x/2) and w = du/ds, the half (0, π) becomes ε w' + w = iλ sech(s) u on the whole line.
The other half is its mirror image, since the bounded solution has φ(-x, λ) = φ(x, -λ).
"""
