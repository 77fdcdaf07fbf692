//! Where an IP address is, from MaxMind-format files that the operator supplies.

use std::net::IpAddr;
use std::path::PathBuf;

use maxminddb::PathElement::Key;
use maxminddb::{PathElement, Reader};
use serde::de::DeserializeOwned;

use super::error::{Error, Result};

/// Where MaxMind, DB-IP, IPinfo and ip-location-db keep these in a record.
const COUNTRY_PATHS: [&[PathElement]; 3] = [
    &[Key("country"), Key("iso_code")],
    &[Key("country_code")],
    &[Key("country")],
];
const NETWORK_PATHS: [&[PathElement]; 3] = [
    &[Key("autonomous_system_number")],
    &[Key("traits"), Key("autonomous_system_number")],
    &[Key("asn")],
];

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
        self.look_up(ip, &COUNTRY_PATHS)
    }

    /// An autonomous system, such as `AS64496`.
    pub fn network(&self, ip: IpAddr) -> Option<String> {
        let as_number = self
            .look_up::<u32>(ip, &NETWORK_PATHS)
            .map(|number| number.to_string());
        let network = as_number.or_else(|| self.look_up(ip, &NETWORK_PATHS))?;
        Some(format!("AS{}", network.trim_start_matches("AS")))
    }

    /// The first file's answer. A file that cannot answer, such as one for IPv4 alone that is
    /// asked about IPv6, leaves the question to the next.
    fn look_up<T: DeserializeOwned>(&self, ip: IpAddr, paths: &[&[PathElement]]) -> Option<T> {
        self.0.iter().find_map(|file| {
            let record = file.lookup(ip).ok()?;
            paths.iter().find_map(|path| record.decode_path(path).ok()?)
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// In the MaxMind DB format, a value starts with three bits of type and five of length.
    fn encode(value: &Value) -> Vec<u8> {
        match value {
            Value::String(text) => [&[0x40 | text.len() as u8], text.as_bytes()].concat(),
            Value::Number(number) => [
                &[0xc4],
                &(number.as_u64().unwrap() as u32).to_be_bytes()[..],
            ]
            .concat(),
            Value::Object(members) => {
                let pairs = members
                    .iter()
                    .flat_map(|(name, member)| [encode(&json!(name)), encode(member)]);
                [0xe0 | members.len() as u8]
                    .into_iter()
                    .chain(pairs.flatten())
                    .collect()
            }
            _ => vec![0x00, 0x04],
        }
    }

    /// A file that has this record for every address.
    fn file_with(record: &Value) -> GeoIp {
        // One node, both of whose branches lead to the data, which follows sixteen zeros.
        let mut bytes = [&[0, 0, 17, 0, 0, 17][..], &[0; 16], &encode(record)].concat();

        bytes.extend(b"\xab\xcd\xefMaxMind.com\xe9");
        let metadata = [
            ("binary_format_major_version", vec![0xa1, 2]),
            ("binary_format_minor_version", vec![0xa0]),
            ("build_epoch", vec![0x01, 0x02, 1]),
            ("database_type", encode(&json!("test"))),
            ("description", encode(&json!({}))),
            ("ip_version", vec![0xa1, 4]),
            ("languages", encode(&json!([]))),
            ("node_count", encode(&json!(1))),
            ("record_size", vec![0xa1, 24]),
        ];
        for (name, value) in metadata {
            bytes.extend([encode(&json!(name)), value].concat());
        }
        GeoIp(vec![Reader::from_source(bytes).unwrap()])
    }

    #[test]
    fn each_publishers_layout_is_read() {
        let records = [
            json!({"country": {"iso_code": "NL"}, "autonomous_system_number": 64496}),
            json!({"country": {"iso_code": "NL"}, "traits": {"autonomous_system_number": 64496}}),
            json!({"country": "Netherlands", "country_code": "NL", "asn": "AS64496"}),
            json!({"country": "NL", "asn": 64496}),
        ];

        let ip = "192.0.2.1".parse().unwrap();
        for record in records {
            let file = file_with(&record);
            assert_eq!(file.country(ip).as_deref(), Some("NL"), "{record}");
            assert_eq!(file.network(ip).as_deref(), Some("AS64496"), "{record}");
        }
    }
}
