//! Country and network rules, from MaxMind-format files that the operator supplies.

use std::net::IpAddr;
use std::path::PathBuf;

use maxminddb::{PathElement, Reader};
use serde::de::DeserializeOwned;
use sluicegate_engine::{Analysis, Finding, SignalId};

use crate::settings::Settings;
use crate::{Error, Result};

pub(crate) struct Geo(Vec<Reader<Vec<u8>>>);

impl Geo {
    pub fn open(files: &[PathBuf]) -> Result<Self> {
        let open = |file: &PathBuf| {
            Reader::open_readfile(file)
                .map_err(|error| Error::invalid("geoip", format!("{}: {error}", file.display())))
        };
        files.iter().map(open).collect::<Result<_>>().map(Self)
    }

    fn look_up<T: DeserializeOwned>(&self, ip: IpAddr, path: &[PathElement]) -> Option<T> {
        self.0
            .iter()
            .find_map(|file| file.lookup(ip).ok()?.decode_path(path).ok()?)
    }

    pub fn judge(&self, settings: &Settings, analysis: &mut Analysis) {
        if settings.countries.is_empty() && settings.networks.is_empty() {
            return;
        }
        let Some(ip) = analysis.submission().ip() else {
            return;
        };
        if self.0.is_empty() {
            return analysis.skip(
                "reputation.country",
                "the server was started without --geoip",
            );
        }
        let country: Option<String> = self.look_up(
            ip,
            &[PathElement::Key("country"), PathElement::Key("iso_code")],
        );
        let network = self
            .look_up(ip, &[PathElement::Key("autonomous_system_number")])
            .map(|n: u32| format!("AS{n}"));
        for (id, place, weights) in [
            (SignalId::Country, country, &settings.countries),
            (SignalId::Network, network, &settings.networks),
        ] {
            if let Some((place, &weight)) = place.and_then(|place| weights.get_key_value(&place)) {
                analysis.add(
                    Finding::new(id, format!("the address is in {place}")).with_strength(weight),
                );
            }
        }
    }
}
