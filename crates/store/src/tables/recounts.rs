//! The sites whose reputations a migration has asked to have worked out again.

use crate::database::Database;
use crate::error::{During, Result};
use crate::ids::{Seq, SiteId};
use crate::sql::{record, sql};
use crate::transaction::Transaction;

record! {
    "recounts",
    /// A recount that is still to be done.
    pub struct Recount {
        pub seq: Seq,
        pub site: SiteId,
    }
}

impl Database {
    pub async fn sites_to_recount(&self) -> Result<Vec<SiteId>> {
        let query = sql!("SELECT * FROM recounts ORDER BY seq");
        let recounts: Vec<Recount> = self.all(query).await.during("listing recounts")?;
        Ok(recounts.iter().map(|recount| recount.site).collect())
    }
}

impl Transaction {
    /// Takes on a site's recount. Returns false if another node has done it.
    pub async fn claim_recount(&self, site: SiteId) -> Result<bool> {
        let delete = sql!("DELETE FROM recounts WHERE site = :site", site);
        let claimed = self.count_changed(delete).await;
        Ok(claimed.during("claiming a recount")? > 0)
    }
}
