//! A lift by hand, as a program under test. Its argument names a slip to make.

fn number_after(line: &str, key: &str) -> Option<f64> {
    let rest = line.split(key).nth(1)?;
    rest.split([']', '}', ',']).next()?.parse().ok()
}

fn main() {
    let slip = std::env::args().nth(1).unwrap_or_default();
    let mut floor = 0.0;
    let mut door: Option<f64> = None;
    let mut luck = 1_u32;
    for line in std::io::stdin().lines().map_while(Result::ok) {
        let mut outputs = Vec::new();
        luck = luck.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        if line.contains("start") {
            floor = number_after(&line, "\"Home\":").unwrap();
            door = None;
        } else if let Some(seconds) = number_after(&line, "\"wait\":") {
            door = door.map(|left| left - seconds);
            if door.take_if(|left| *left <= 0.0).is_some() {
                outputs.push(r#"{"signal": "Closed"}"#.to_owned());
            }
        } else if line.contains("Hurry") {
            if door.is_some() {
                outputs.push(r#"{"signal": "closed", "values": []}"#.to_owned());
            }
            door = door.filter(|_| slip == "reset");
        } else if door.is_none() || slip == "eager" {
            let wanted = number_after(&line, "\"values\":[").unwrap();
            let way = if wanted > floor { "Up" } else { "Down" };
            if luck >> 30 == 0 {
                outputs.push(r#"{"signal": "Overloaded", "values": []}"#.to_owned());
            } else {
                floor = if slip == "top" && wanted == 7.0 { 6.0 } else { wanted };
                outputs.push(format!(r#"{{"signal": "Arrived", "values": [{{"Floor": {floor}, "Way": "{way}"}}]}}"#));
                let seconds = if luck >> 29 & 1 == 0 { 4.0 } else { 6.0 };
                door = Some(if slip == "early" { seconds - 0.01 } else { seconds });
            }
        }
        println!("[{}]", outputs.join(", "));
    }
}
