//! What a lesson's step expects of its result: `PATH RELATION VALUE`.
//!
//! The path leads into the JSON result. The relation is `=`, `<=`, `>=`, `~` (within a tenth) or `has`
//! (in a text or a list). The value is JSON, another path, or a multiple of one: `10 * runs.1.iterations`.

use serde_json::Value;

use super::Report;
use crate::control::{Error, Result};

/// How far `~` lets a number be from the one expected, as a share of it.
const ABOUT: f64 = 0.1;

impl Report {
    /// One line for each claim that does not hold.
    pub fn unmet(&self, claims: &[String]) -> Result<Vec<String>> {
        let result = serde_json::to_value(self).expect("a report has only text for keys");
        let unmet = |claim: &String| {
            let malformed = || {
                Error::input(format!(
                    "expect: \"{claim}\" is not like \"runs.0.iterations <= 30\""
                ))
            };
            let (found, holds) = check(&result, claim).ok_or_else(malformed)?;
            Ok((!holds).then(|| format!("the step expects {claim}, but it is {found}")))
        };
        claims
            .iter()
            .filter_map(|claim| unmet(claim).transpose())
            .collect()
    }
}

/// What the claim's path leads to, and whether the claim holds. A malformed claim gives `None`.
fn check<'a>(result: &'a Value, claim: &str) -> Option<(&'a Value, bool)> {
    let (path, rest) = claim.trim().split_once(' ')?;
    let (relation, expected) = rest.trim_start().split_once(' ')?;
    let found = look_up(result, path);
    Some((found, holds(found, relation, &evaluate(result, expected)?)?))
}

/// Null if the result has no such path.
fn look_up<'a>(result: &'a Value, path: &str) -> &'a Value {
    let pointer = format!("/{}", path.trim().replace('.', "/"));
    result.pointer(&pointer).unwrap_or(&Value::Null)
}

/// The right side of a claim.
fn evaluate(result: &Value, expected: &str) -> Option<Value> {
    if let Ok(literal) = serde_json::from_str(expected) {
        return Some(literal);
    }
    let Some((factor, path)) = expected.split_once('*') else {
        return Some(look_up(result, expected).clone());
    };
    let factor: f64 = factor.trim().parse().ok()?;
    let multiple = look_up(result, path).as_f64().map(|value| factor * value);
    Some(multiple.into())
}

fn holds(found: &Value, relation: &str, expected: &Value) -> Option<bool> {
    let numbers = found.as_f64().zip(expected.as_f64());
    Some(match (relation, numbers) {
        ("has", _) => found.to_string().contains(expected.as_str()?),
        ("=", Some((found, expected))) => found == expected,
        ("<=", Some((found, expected))) => found <= expected,
        (">=", Some((found, expected))) => found >= expected,
        ("~", Some((found, expected))) => (found - expected).abs() <= ABOUT * expected.abs(),
        ("=", None) => found == expected && !found.is_null(),
        ("<=" | ">=" | "~", None) => false,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn claims_hold_fail_or_are_refused() {
        let report = Report {
            unknowns: Some(100),
            threads: 2,
            warnings: vec!["near".into()],
            ..Report::default()
        };
        let unmet = |claim: &str| report.unmet(&[claim.to_owned()]).map(|unmet| unmet.len());
        for claim in [
            "unknowns = 100",
            "unknowns ~ 95",
            "unknowns >= 50 * threads",
            "warnings has \"near\"",
        ] {
            assert_eq!(unmet(claim), Ok(0), "{claim}");
        }
        for claim in [
            "unknowns ~ 80",
            "unknowns <= threads",
            "runs.0.iterations <= 30",
            "absent = missing",
        ] {
            assert_eq!(unmet(claim), Ok(1), "{claim}");
        }
        assert!(unmet("unknowns < 5").is_err() && unmet("unknowns").is_err());
    }
}
