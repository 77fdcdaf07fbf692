//! Enums that are stored and served by name.

/// Declares an enum with one name for each variant, which the database, JSON, the command line
/// and `Display` all use. A released name is permanent.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $text:tt,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[derive(serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        pub enum $name {$(
            $(#[$variant_meta])*
            #[serde(rename = $text)]
            $variant,
        )*}

        impl $name {
            /// Every variant, in the order of declaration.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The variant's name.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.as_str())
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> std::result::Result<Self, String> {
                match text {
                    $($text => Ok(Self::$variant),)*
                    _ => Err(format!("expected one of {}", [$($text),*].join(", "))),
                }
            }
        }

        impl $crate::sql::Bind for $name {
            fn bind(&self) -> $crate::driver::Value {
                $crate::sql::Bind::bind(self.as_str())
            }

            fn null() -> $crate::driver::Value {
                <str as $crate::sql::Bind>::null()
            }
        }

        impl $crate::sql::Column for $name {
            fn read_optional(
                row: &$crate::driver::Row,
                column: &'static str,
            ) -> $crate::error::QueryResult<Option<Self>> {
                $crate::sql::read_parsed(row, column)
            }
        }
    };
}
pub(crate) use named_enum;
