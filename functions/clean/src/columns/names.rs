//! The names under which exports keep each kind of value.

use std::collections::HashSet;
use std::sync::LazyLock;

use lake::settings::ColumnSettings;

/// Longer than any name that could be known.
const MAX_NAME_NUM_BYTES: usize = 120;
/// Parts of a path that only wrap a value: `node.rating`, `im:rating.label`, `date.$date`, `user_id:token`.
const OUTER_WRAPPERS: [&str; 9] =
    ["review", "reviews", "node", "attributes", "source", "data", "fields", "im", "dates"];
const INNER_WRAPPERS: [&str; 10] =
    ["label", "value", "text", "date", "oid", "numberlong", "numberint", "token", "tokenseq", "float"];

/// What a source's column can mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Rating,
    Body,
    ReviewId,
    UserId,
    ItemId,
    ItemTitle,
    Summary,
    Date,
    HelpfulVotes,
    TotalVotes,
    UnhelpfulVotes,
    Category,
    Spoiler,
    Verified,
    Vine,
    Year,
    ItemKind,
    Genres,
    Gender,
    Age,
    Occupation,
    Zip,
}

impl Role {
    /// In the order in which they claim columns.
    pub(crate) const ALL: [Self; 22] = {
        use Role::*;
        [
            Rating,
            Body,
            ReviewId,
            UserId,
            ItemId,
            ItemTitle,
            Summary,
            Date,
            HelpfulVotes,
            TotalVotes,
            UnhelpfulVotes,
            Category,
            Spoiler,
            Verified,
            Vine,
            Year,
            ItemKind,
            Genres,
            Gender,
            Age,
            Occupation,
            Zip,
        ]
    };

    /// Our name for it, in the tables and under `[clean.columns]`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rating => "rating",
            Self::Body => "body",
            Self::ReviewId => "review_id",
            Self::UserId => "user_id",
            Self::ItemId => "item_id",
            Self::ItemTitle => "item_title",
            Self::Summary => "summary",
            Self::Date => "date",
            Self::HelpfulVotes => "helpful_votes",
            Self::TotalVotes => "total_votes",
            Self::UnhelpfulVotes => "unhelpful_votes",
            Self::Category => "category",
            Self::Spoiler => "spoiler",
            Self::Verified => "verified",
            Self::Vine => "vine",
            Self::Year => "item_year",
            Self::ItemKind => "item_kind",
            Self::Genres => "genres",
            Self::Gender => "gender",
            Self::Age => "age",
            Self::Occupation => "occupation",
            Self::Zip => "zip",
        }
    }

    pub(crate) fn setting(self, settings: &ColumnSettings) -> Option<&str> {
        match self {
            Self::Rating => settings.rating.as_deref(),
            Self::Body => settings.body.as_deref(),
            Self::ReviewId => settings.review_id.as_deref(),
            Self::UserId => settings.user_id.as_deref(),
            Self::ItemId => settings.item_id.as_deref(),
            Self::ItemTitle => settings.item_title.as_deref(),
            Self::Summary => settings.summary.as_deref(),
            Self::Date => settings.date.as_deref(),
            Self::HelpfulVotes => settings.helpful_votes.as_deref(),
            Self::TotalVotes => settings.total_votes.as_deref(),
            Self::Category => settings.category.as_deref(),
            Self::Spoiler => settings.spoiler.as_deref(),
            Self::Verified => settings.verified.as_deref(),
            Self::Vine => settings.vine.as_deref(),
            _ => None,
        }
    }

    /// Tiers of normalised names, the surest first. Within a tier an earlier name wins, except for the rating and the
    /// body: the models learn from those, so there a tie is the user's to break.
    pub(super) fn tiers(self) -> &'static [&'static str] {
        match self {
            Self::Rating => &[
                "rating ratings starrating stars star overall overallrating ratingoverall overallscore reviewrating \
                 reviewscore reviewstars reviewstarrating reviewoverall reviewerrating reviewerscore userrating \
                 customerrating userscore ratingvalue ratingscore bookrating myrating yourrating bewertung sterne \
                 sternebewertung gesamtbewertung etoiles notation calificacion valoracion puntuacion estrellas \
                 valutazione stelle avaliacao estrelas beoordeling sterren ocena otsenka pingfen pingjia",
                "score note noteglobale nota grade voto points punkte rate evaluation",
                "sentiment polarity votedup stimmung",
                "label labels liked reviewtype target",
            ],
            Self::Body => &[
                "body reviewbody reviewtext reviewdetail reviewcontent reviewcomment reviewcommentmessage fullreview \
                 userreview myreview customerreview textreview bewertungstext rezensionstext textedelavis",
                "review text content comment comments rezension kommentar bewertung avis commentaire commentaires texte \
                 comentario resena texto recensione commento testo recensie beoordeling opinia otzyv pinglun \
                 pinglunneirong commentcontent",
                "reviews feedback sentence phrase opinion message tweet quote snippet description inhalt contenu",
            ],
            Self::ReviewId => &[
                "reviewid recommendationid commentid idreview reviewuuid bewertungsid rezensionsid idavis",
                "id uuid uniqueid",
            ],
            Self::UserId => &[
                "userid customerid reviewerid authorid consumerid memberid steamid authorsteamid iduser uid kundenid \
                 kundennummer kundennr benutzerid nutzerid idclient idutilisateur",
                "user reviewer username reviewername author authorname customer customername profilename nickname \
                 reviewernickname reviewerdisplayname consumerdisplayname consumername displayname userprofilename \
                 reviewusername reviewprofilename criticname kunde benutzer nutzer autor verfasser auteur utilisateur \
                 client usuario cliente utente yonghu commentauthor",
            ],
            Self::ItemId => &[
                "itemid productid asin movieid businessid bookid appid gameid listingid hotelid restaurantid placeid \
                 gmapid clothingid animeid recipeid filmid courseid offeringid beerid iditem idproduct sku productsku \
                 isbn parentasin productexternalid producthandle packagename imdbid titleid tconst artikelnummer \
                 artikelnr artikelid produktid idproduit",
                "item product movie book",
            ],
            Self::ItemTitle => &[
                "itemtitle producttitle movie movietitle moviename film filmtitle productname itemname booktitle \
                 bookname appname gamename gametitle businessname hotelname restaurantname placename companyname \
                 drugname beername produktname artikelname nomduproduit",
                "product item book app game hotel restaurant business company airline produkt artikel produit producto \
                 prodotto produto",
            ],
            Self::Summary => &[
                "reviewsummary reviewheadline reviewtitle summary headline reviewheader reviewcommenttitle subject \
                 heading uberschrift betreff zusammenfassung",
                "title titel titre titulo titolo",
            ],
            Self::Date => &[
                "reviewdate date unixreviewtime timestamp reviewtime reviewtimestamp datetime createdat reviewcreated \
                 reviewcreatedutc created createddate datecreated creationdate createtime createdtime timecreated \
                 timestampcreated reviewcreationdate publishedat publisheddate datepublished published dateposted \
                 posteddate postedat posted reviewedat submittedat submissiontime submissiondate reviewsubmitdateandtime \
                 dateadded daterated ratingdate time unixtime at datum bewertungsdatum erstelltam datedelavis fecha data \
                 riqi pinglunshijian commentdate updated updatedat",
            ],
            Self::HelpfulVotes => {
                &["helpfulvotes helpfulvote helpful helpfulnessnumerator helpfulness reviewhelpfulness helpfulcount \
                 numhelpful helpfulyes foundhelpful useful usefulcount votesuseful votesup upvotes thumbsupcount \
                 thumbsup positivefeedbackcount totalposfeedbackcount votesum nvotes likes likecount numberoflikes vote \
                 votes hilfreich utile"]
            }
            Self::TotalVotes => &["totalvotes helpfulnessdenominator votestotal totalfeedbackcount"],
            Self::UnhelpfulVotes => {
                &["unhelpfulvotes unhelpful nothelpful helpfulno votesdown downvotes thumbsdown dislikes"]
            }
            Self::Category => {
                &["category productcategory itemcategory maincategory primarycategory categoryname departmentname \
                 department genre kategorie categorie categoria"]
            }
            Self::Spoiler => &["spoiler spoilertag isspoiler hasspoiler spoilers containsspoilers"],
            Self::Verified => &[
                "verified verifiedpurchase isverified verifiedbuyer isverifiedbuyer isverifiedpurchase steampurchase \
                 verifiziert verifizierterkauf achatverifie verifie",
            ],
            Self::Vine => &["vine isvine"],
            Self::Year => &["itemyear releaseyear movieyear yearofpublication", "year"],
            Self::ItemKind => &["itemkind"],
            Self::Genres => &["genres genre categories"],
            Self::Gender => &["gender sex"],
            Self::Age => &["age"],
            Self::Occupation => &["occupation"],
            Self::Zip => &["zip zipcode postalcode postcode"],
        }
    }
}

/// The tiers of [`Role::Rating`] from this one on hold classes, not stars.
pub(super) const FIRST_LABEL_TIER: usize = 2;

/// Lower-case ASCII letters and digits, without a remark in brackets: `Rating (1-5)` and `RATING` are `rating`.
pub(crate) fn normalized(name: &str) -> String {
    let plain = deunicode::deunicode(crate::values::excerpt(name, MAX_NAME_NUM_BYTES));
    let before_remark = plain.split('(').next().filter(|start| !start.is_empty()).unwrap_or(&plain);
    before_remark.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase()).collect()
}

/// The whole name, and the name without the parts of its path that only wrap it.
pub(super) fn spellings(name: &str) -> [String; 2] {
    let mut parts: Vec<String> = name.split(['.', '/', ':']).take(8).map(normalized).collect();
    if parts.len() > 1 && parts[0] == "reviews" {
        parts[0].pop();
    }
    let whole = parts.concat();
    if parts.len() > 1 && OUTER_WRAPPERS.contains(&parts[0].as_str()) {
        parts.remove(0);
    }
    if parts.len() > 1 && INNER_WRAPPERS.contains(&parts[parts.len() - 1].as_str()) {
        parts.pop();
    }
    [whole, parts.concat()]
}

pub(crate) fn is_known(name: &str, settings: &ColumnSettings) -> bool {
    static NAMES: LazyLock<HashSet<&str>> =
        LazyLock::new(|| Role::ALL.iter().flat_map(|role| role.tiers()).flat_map(|tier| tier.split(' ')).collect());
    let is_set =
        |role: &Role| role.setting(settings).is_some_and(|set| !set.is_empty() && set.eq_ignore_ascii_case(name));
    // "Title." and "Good score!" end a sentence, which a name does not.
    let is_name = name.len() <= MAX_NAME_NUM_BYTES && !name.ends_with(['.', '!']) || name.ends_with("Nr.");
    Role::ALL.iter().any(is_set) || is_name && spellings(name).iter().any(|spelling| NAMES.contains(spelling.as_str()))
}
