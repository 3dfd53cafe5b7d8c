//! Random expressions and places.

use super::Generator;

pub const SORTS: [&str; 22] = [
    "Integer",
    "Small",
    "Boolean",
    "Odd",
    "Hue",
    "Hues",
    "Bag",
    "Pair",
    "Either",
    "Row",
    "Line",
    "Word",
    "Character",
    "Real",
    "Duration",
    "Wide",
    "Bytes",
    "Bits",
    "Digits",
    "Gear",
    "Speed",
    "Packet",
];

/// Constants, separated by `;`.
fn literals(sort: &str) -> &'static str {
    match sort {
        "Integer" => "0;1;2;3;-1;-7;12;100;Limit;2;1;3;9223372036854775807;-9223372036854775808",
        "Small" => "0;1;2;3;-3;12;7",
        "Boolean" => "true;false",
        "Odd" => "1;3;5;9",
        "Hue" => "red;green;blue",
        "Hues" => "Empty;{ red };{ blue, green }",
        "Bag" => "Empty;{ 4 };{ 100, -1, 2 }",
        "Pair" => "(. 1, red .);(. -2, .);{ n 5, h blue }",
        "Either" => "num : 4;num : -1;pair : (. 2, green .)",
        "Row" => "(. (. 0, .) .);{ (. 1, red .), (. 2, .), (. 3, blue .) }",
        "Line" => "Empty;{ 1 };{ 3, -2, 12 };{ 0, 0, 1, 1 }",
        "Word" => "'';'a';'it''s';'é{b}'",
        "Character" => "'a';'0';'é'",
        "Real" => "0.0;1.5;-2.25;3.14;1.0e300;0.1",
        "Duration" => "0;1;0.25;3;-1",
        "Wide" => "0;5;18446744073709551615;9223372036854775808",
        "Bytes" => "''H;'41'H;'F00F'H;'abc'",
        "Bits" => "'101'B;'010'B;{ high }",
        "Digits" => "'1';'12 4'",
        "Gear" => "back;idle;fast",
        "Speed" => "0.0;1.0;1.000001;-99.5",
        _ => "{ load {} };{ gear fast, load { 1, 9 }, note '41'H }",
    }
}

/// Forms of expression. `<Sort>` is an operand, and `[Sort]` a variable.
fn forms(sort: &str) -> &'static str {
    match sort {
        "Integer" => {
            "(<Integer> + <Integer>);(<Small> - <Integer>);(<Integer> * <Small>);(<Integer> / <Integer>);(<Integer> mod <Integer>);(<Integer> rem <Small>);\
            (<Small> + <Small>);(<Small> * <Odd>);(<Integer> mod 5);(<Integer> / 2);(- [Integer]);abs([Integer]);abs([Small]);power([Small], <Small>);shift_left([Small], <Small>);\
            shift_right([Integer], <Small>);([Integer] and <Small>);([Odd] xor [Odd]);(not [Odd]);length([Line]);length([Word]);length([Hues]);length([Bag]);num([Gear]);num([Character]);\
            fix([Real]);[Either]!num;choice_to_int([Either], <Small>);[Bytes](<Small>);[Packet]!load(<Small>);[Wide];<Small>;<Odd>;Knob"
        }
        "Small" => {
            "([Integer] mod 13);[Pair]!n;[Row](<Small>)!n;[Row](2)!n;[Line](<Small>);first([Line]);last([Line]);[Either]!pair!n;([Small] + 1);Knob;[Odd]"
        }
        "Boolean" => {
            "([Integer] < <Integer>);([Small] >= <Small>);([Small] = <Integer>);(<Boolean> and <Boolean>);(<Boolean> or <Boolean>);(<Boolean> xor <Boolean>);\
            (<Boolean> and then <Boolean>);(<Boolean> or else <Boolean>);(<Boolean> => <Boolean>);(not <Boolean>);([Boolean] = <Boolean>);([Hue] < <Hue>);(<Hue> in [Hues]);\
            (<Integer> in [Bag]);(<Integer> in [Line]);([Small] in { 1, 2, 7 });(<Pair> in [Row]);([Hues] <= <Hues>);([Bag] > [Bag]);([Pair] = <Pair>);([Either] /= <Either>);([Row] = <Row>);\
            ([Line] = <Line>);([Word] < <Word>);([Real] > <Real>);([Speed] = <Speed>);([Duration] <= <Duration>);([Wide] > <Integer>);([Bytes] = <Bytes>);[Bits](<Small>);\
            hPresent([Pair]);numPresent([Either]);exist([Packet]!note);(present([Either]) = pair);([Character] >= 'a');([Small] >= 1 and [Small] <= 7)"
        }
        "Odd" => "[Small];([Odd] + 2)",
        "Hue" => "[Pair]!h;[Row](<Small>)!h;val([Small], Hue)",
        "Hues" => {
            "incl(<Hue>, [Hues]);del(<Hue>, [Hues]);([Hues] or <Hues>);([Hues] and <Hues>);{ <Hue>, <Hue> }"
        }
        "Bag" => {
            "incl(<Integer>, [Bag]);del(<Integer>, [Bag]);([Bag] or <Bag>);([Bag] and <Bag>);{ <Integer>, <Small> }"
        }
        "Pair" => "(. <Small>, <Hue> .);{ n <Integer> };[Row](<Integer>);[Either]!pair",
        "Either" => "(num : <Integer>);(pair : <Pair>)",
        "Row" => "(. <Pair> .);{ <Pair>, <Pair>, <Pair> }",
        "Line" => {
            "([Line] // mkstring(<Small>));([Line] // <Line>);substring([Line], <Small>, <Small>);{ <Small>, <Integer> };[Packet]!load;append([Line], <Small>)"
        }
        "Word" => {
            "([Word] // <Word>);substring([Word], 1, <Small>);mkstring([Character]);[Digits];[Word](1, <Small>)"
        }
        "Character" => "[Word](<Small>);chr([Small] + 70);[Digits](0)",
        "Real" => {
            "([Real] + <Real>);([Real] * <Real>);([Real] / <Real>);(- [Real]);float(<Integer>);floor([Real]);ceil([Real]);round([Real]);trunc([Real]);sqrt([Real]);sin([Real]);\
            abs([Real]);power([Real], 2);[Speed];float([Duration])"
        }
        "Duration" => {
            "([Duration] + <Duration>);([Duration] - <Duration>);(- [Duration]);([Duration] * <Small>);([Duration] / 2)"
        }
        "Wide" => {
            "([Wide] + <Integer>);([Wide] * <Wide>);([Wide] / 3);([Wide] and <Wide>);(not [Wide]);[Integer];shift_right([Wide], <Small>)"
        }
        "Bytes" => {
            "([Bytes] // <Bytes>);([Bytes] xor <Bytes>);(not [Bytes]);[Bytes](0, <Small>);mkstring(<Small>);[Packet]!note"
        }
        "Bits" => "([Bits] and <Bits>);(not [Bits]);([Bits] or <Bits>)",
        "Digits" => "([Digits] // '7');[Word]",
        "Gear" => "[Packet]!gear;val([Small], Gear)",
        "Speed" => "[Real];([Speed] * 2.0)",
        _ => "{ gear <Gear>, load { <Small> } };{ load [Line], note <Bytes> }",
    }
}

/// Parts of variables that can be assigned, and the sort of each.
const PARTS: [(&str, &str); 13] = [
    ("[Pair]!n", "Small"),
    ("[Pair]!h", "Hue"),
    ("[Row](<Small>)", "Pair"),
    ("[Row](1)!n", "Small"),
    ("[Line](<Small>)", "Small"),
    ("[Either]!num", "Integer"),
    ("[Either]!pair!n", "Small"),
    ("[Word](1)", "Character"),
    ("[Bytes](<Small>)", "Small"),
    ("[Digits](0)", "Character"),
    ("[Packet]!load(<Small>)", "Small"),
    ("[Packet]!note(0)", "Odd"),
    ("[Bytes](0, 1)", "Bytes"),
];

impl Generator {
    pub(super) fn literal(&mut self, sort: &str) -> String {
        self.pick(&literals(sort).split(';').collect::<Vec<_>>())
            .into()
    }

    pub(super) fn variable(&mut self, sort: &str) -> Option<String> {
        let names: Vec<_> = self
            .scope
            .iter()
            .filter(|(_, declared)| *declared == sort)
            .map(|(name, _)| name.clone())
            .collect();
        (!names.is_empty()).then(|| self.pick(&names))
    }

    /// A form with its holes filled. `None` if it needs a variable that is not there.
    fn fill(&mut self, form: &str, depth: u32) -> Option<String> {
        let hole = SORTS
            .iter()
            .flat_map(|sort| [format!("<{sort}>"), format!("[{sort}]")])
            .filter_map(|hole| Some((form.find(&hole)?, hole)))
            .min();
        let Some((at, hole)) = hole else {
            return Some(form.to_owned());
        };
        let sort = &hole[1..hole.len() - 1];
        let filling = if hole.starts_with('[') {
            self.variable(sort)?
        } else {
            self.expression(sort, depth)
        };
        Some(format!(
            "{}{filling}{}",
            &form[..at],
            self.fill(&form[at + hole.len()..], depth)?
        ))
    }

    pub(super) fn expression(&mut self, sort: &str, depth: u32) -> String {
        let found = match self.random.0.u32(..12) {
            0..3 => self.variable(sort),
            _ if depth == 0 => self.variable(sort).filter(|_| !self.one_in(3)),
            3 if !matches!(sort, "Duration" | "Speed") => self.fill(
                &format!("if <Boolean> then [{sort}] else <{sort}> fi"),
                depth - 1,
            ),
            4 | 5 if sort == "Integer" => self.call(depth - 1),
            4 if sort == "Boolean" && self.in_process => Some(
                self.pick(&[
                    "active(T)",
                    "active(Each(2))",
                    "(now > 2)",
                    "(sender = self)",
                    "(sender = env)",
                ])
                .into(),
            ),
            _ => (0..4).find_map(|_| {
                let form = self.pick(&forms(sort).split(';').collect::<Vec<_>>());
                self.fill(form, depth - 1)
            }),
        };
        found.unwrap_or_else(|| format!("({})", self.literal(sort)))
    }

    pub(super) fn call(&mut self, depth: u32) -> Option<String> {
        let callable: Vec<_> = self
            .procedures
            .iter()
            .filter(|(_, is_pure)| *is_pure || !self.is_quiet)
            .cloned()
            .collect();
        match (!callable.is_empty()).then(|| self.pick(&callable))? {
            _ if !self.is_quiet && self.one_in(8) => {
                self.fill("Probe(<Integer>, [Small], [Boolean])", depth)
            }
            (name, true) => self.fill(&format!("{name}(<Integer>)"), depth),
            (name, false) => {
                let form = self.pick(&[
                    "[Integer]",
                    "[Integer]",
                    "[Small]",
                    "[Either]!num",
                    "[Line](1)",
                ]);
                self.fill(&format!("{name}(<Integer>, {form})"), depth)
            }
        }
    }

    /// A place and its sort.
    pub(super) fn place(&mut self) -> (String, &'static str) {
        let (form, sort) = self.pick(&PARTS);
        let is_quiet = std::mem::replace(&mut self.is_quiet, form.contains(", "));
        self.is_quiet |= is_quiet;
        let part = self.fill(form, 1).filter(|_| !self.one_in(3));
        self.is_quiet = is_quiet;
        part.map_or_else(|| self.pick(&self.scope.clone()), |part| (part, sort))
    }
}
