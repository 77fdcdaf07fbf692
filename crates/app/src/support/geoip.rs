//! Where an IP address is, from MaxMind-format files that the operator supplies.

use std::net::IpAddr;
use std::path::PathBuf;

use maxminddb::{PathElement, Reader};
use serde::de::DeserializeOwned;

use super::error::{Error, Result};

/// The operator's files. One usually knows countries, and another networks.
pub(crate) struct GeoIp(Vec<Reader<Vec<u8>>>);

impl GeoIp {
    pub fn open(files: &[PathBuf]) -> Result<Self> {
        let mut readers = Vec::new();
        for file in files {
            let reader = Reader::open_readfile(file)
                .map_err(|error| Error::invalid("geoip", format!("{}: {error}", file.display())))?;
            readers.push(reader);
        }
        Ok(Self(readers))
    }

    pub fn has_files(&self) -> bool {
        !self.0.is_empty()
    }

    /// A two-letter code, such as `NL`.
    pub fn country(&self, ip: IpAddr) -> Option<String> {
        let path = [PathElement::Key("country"), PathElement::Key("iso_code")];
        self.look_up(ip, &path)
    }

    /// An autonomous system, such as `AS64496`.
    pub fn network(&self, ip: IpAddr) -> Option<String> {
        let path = [PathElement::Key("autonomous_system_number")];
        let number: u32 = self.look_up(ip, &path)?;
        Some(format!("AS{number}"))
    }

    /// The first file's answer. A file that cannot answer, such as one for IPv4 alone that is
    /// asked about IPv6, leaves the question to the next.
    fn look_up<T: DeserializeOwned>(&self, ip: IpAddr, path: &[PathElement]) -> Option<T> {
        self.0.iter().find_map(|file| {
            let record = file.lookup(ip).ok()?;
            record.decode_path(path).ok()?
        })
    }
}
