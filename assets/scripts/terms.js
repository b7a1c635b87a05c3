// The one glossary: [name, the words that call it up, meaning]. A longer phrase stands before its parts.

export const TERMS = [
  [
    "κ_N",
    /κ_N/,
    "The power series of the characteristic function κ, cut off at degree N: a polynomial in λ. Its roots near the centre approximate eigenvalues.",
  ],
  [
    "SPPS",
    /SPPS/,
    "Spectral parameter power series: solutions written as power series in the spectral parameter λ, with coefficients found by repeated integration.",
  ],
  [
    "characteristic function",
    /characteristic function/,
    "κ(λ): by how much the trial solution misses the right-hand condition. The eigenvalues are its zeros.",
  ],
  [
    "trial solution",
    /trial solution|trial(?=:| at| scaled)/,
    "The solution, for any one λ, that meets the left-hand condition. For an eigenvalue it meets the right-hand one too.",
  ],
  [
    "eigenvalue",
    /eigenvalues?/,
    "A number λ for which the equation has a solution, other than 0, that meets both conditions. For a string it is the square of a frequency. We count them from 0.",
  ],
  [
    "eigenfunction",
    /eigenfunctions?/,
    "The solution that belongs to an eigenvalue: the shape of one mode. Later lessons call the nth one yₙ.",
  ],
  [
    "mode",
    /modes?/,
    "A motion that keeps its shape, an eigenfunction, and changes only in size. Every other motion is a sum of modes.",
  ],
  [
    "spurious",
    /spurious/,
    "A root of κ_N that stands for no eigenvalue. It comes from cutting the series off, and moves when N changes.",
  ],
  [
    "approximate",
    /approximate(?=$|[.,]| and)/,
    "A root near an eigenvalue, but with under 4 correct digits or not yet told from a neighbour. The cause may be N, M or rounding.",
  ],
  [
    "converged",
    /(?<!has |ends )converged/,
    "Computed again, with as many terms, pieces and centres as it takes for the digits to stop changing. The lab measures κ_N against this.",
  ],
  [
    "trusted",
    /trusted/,
    "The region of the λ plane in which κ_N is close to κ, so that its roots there can be believed.",
  ],
  [
    "asinh scale",
    /asinh scale/,
    "An axis that is linear near 0 and logarithmic far from it, on both sides. Zeros and huge values then fit in one picture.",
  ],
  [
    "digits",
    /(?:correct )?digits/,
    "Correct digits are counted by the error: d digits means an error under 10⁻ᵈ of the eigenvalue, or of the spacing if the eigenvalue is near 0. So 1.000013, for 1, has 4. Working digits are how many the arithmetic keeps.",
  ],
  [
    "potential",
    /potential/,
    "The coefficient q: a spring under each point of a string, or a quantum particle's potential energy.",
  ],
  [
    "weight",
    /weights?/,
    "A factor inside an integral. The weight of the equation is r: the density of a string, or the heat capacity of a rod.",
  ],
  [
    "self-adjoint",
    /self-adjoint/,
    "Symmetric under integration by parts: real coefficients, and conditions that make the end terms cancel. With r of one sign, the eigenvalues are then real and the eigenfunctions orthogonal.",
  ],
  [
    "orthogonal",
    /orthogonal(?:ity)?/,
    "Two functions f and g are orthogonal if ∫ f g r dx = 0. It lets each mode's share of a shape be found by one integral.",
  ],
  ["norm", /norm/, "The size of a function f: the square root of ∫ |f|² |r| dx."],
  [
    "formal powers",
    /formal powers?/,
    "The repeated integrals X⁽ⁿ⁾ and X̃⁽ⁿ⁾. They are the coefficients of the series in λ, and play the part of xⁿ/n!.",
  ],
  [
    "particular solution",
    /particular solution/,
    "u₀: one solution at the centre of the series, with no zero. All the formal powers are built on it.",
  ],
  ["tail", /tail/, "All the terms that are left out when a series is cut off."],
  [
    "sharp bound",
    /sharp bound/,
    "A guaranteed limit on the tail, from the same integrals taken over the moduli of the weights.",
  ],
  ["probe", /probe/, "The value of λ that you choose, at which the trial solution and the tail are drawn."],
  [
    "centre",
    /centre(?= of the series)|(?<=new |any |rough |about the )centre/,
    "The value of λ about which the series is expanded. Roots near it are the most accurate.",
  ],
  ["truncation", /truncation/, "The error that comes from keeping only the terms up to degree N."],
  [
    "quadrature",
    /quadrature/,
    "Numerical integration. Its error is set by the rule, and by the number M of subintervals.",
  ],
  [
    "rounding",
    /rounding/,
    "The error that comes from keeping only so many digits of each number. It matters when large terms cancel.",
  ],
  ["doubles", /(?<=in |to |as )doubles/, "The computer's ordinary numbers, which keep about 16 digits."],
  ["Dirichlet", /Dirichlet/, "The condition u = 0: a held end."],
  ["Neumann", /Neumann/, "The condition u′ = 0: an end that slides freely, or is insulated."],
  ["Robin", /Robin/, "A condition that ties u′ to u: an end on a spring, or one that leaks heat."],
  [
    "singular",
    /singular/,
    "An end is singular if it lies at infinity, or if 1/p, q or r cannot be integrated up to it. Staying bounded often takes the place of a condition there.",
  ],
  [
    "continuous spectrum",
    /continuous spectrum|continuum/,
    "A range of λ whose solutions wave on for ever instead of dying away, as a free particle's do. They are not eigenfunctions.",
  ],
  ["spectrum", /spectrum/, "All the eigenvalues of a problem, with its continuous spectrum if it has one."],
]
