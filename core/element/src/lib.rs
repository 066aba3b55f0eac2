//! The reference simplex: basis, quadrature and operators.
