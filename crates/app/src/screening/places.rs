//! The weights that an operator has given to countries and networks.

use std::collections::BTreeMap;

use sluicegate_engine::{Analysis, Finding, SignalId};

use crate::settings::Settings;
use crate::support::GeoIp;

/// Adds a finding if the visitor's country or network has a weight.
pub(super) fn judge(geoip: &GeoIp, settings: &Settings, analysis: &mut Analysis) {
    if settings.countries.is_empty() && settings.networks.is_empty() {
        return;
    }
    let Some(ip) = analysis.submission().ip() else {
        return;
    };
    if !geoip.has_files() {
        let reason = "the server was started without --geoip";
        analysis.skip(SignalId::Country.as_str(), reason);
        return;
    }

    if let Some(country) = geoip.country(ip) {
        weigh(SignalId::Country, &country, &settings.countries, analysis);
    }
    if let Some(network) = geoip.network(ip) {
        weigh(SignalId::Network, &network, &settings.networks, analysis);
    }
}

fn weigh(signal: SignalId, place: &str, weights: &BTreeMap<String, f32>, analysis: &mut Analysis) {
    if let Some(&weight) = weights.get(place) {
        let finding = Finding::new(signal, format!("the address is in {place}"));
        analysis.add(finding.with_strength(weight));
    }
}
