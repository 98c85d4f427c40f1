//! The ways in which a computation ends without a result.

use std::fmt::Display;

/// The result of anything that can be refused or cancelled.
pub type Result<T> = std::result::Result<T, Error>;

/// Why there is no result. Each message names the cause and the place, for the user to read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A file or a setting is wrong.
    #[error("{0}")]
    Input(String),
    /// The request is valid, but too large.
    #[error("{0}")]
    Limit(String),
    /// The problem lacks a property that the method needs, as a singular matrix does.
    #[error("{0}")]
    Numerical(String),
    /// The job was told to stop.
    #[error("stopped")]
    Cancelled,
}

impl Error {
    pub fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self::Limit(message.into())
    }

    pub fn numerical(message: impl Into<String>) -> Self {
        Self::Numerical(message.into())
    }

    /// The same error, with the file or key that it concerns in front.
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            Self::Limit(message) => Self::Limit(format!("{place}: {message}")),
            Self::Numerical(message) => Self::Numerical(format!("{place}: {message}")),
            Self::Cancelled => Self::Cancelled,
        }
    }
}
