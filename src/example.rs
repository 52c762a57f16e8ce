use whilst::{Debugger, Options, Outcome, Program, Stop};

fn main() -> Result<(), whilst::Error> {
    let text = "y := 1; while x > 1 do (y := y * x; x := x - 1)";
    let program = Program::parse(text, &Options::default().set("x", 3))?;
    let mut debugger = Debugger::new(&program);

    assert_eq!(debugger.step(), Some("S-ASS"));
    assert!(debugger.residual().starts_with("skip; while x > 1 do"));

    debugger.command("end")?;
    assert_eq!((debugger.steps(), debugger.outcome()), (13, Some(Outcome::Terminated)));

    debugger.command("watch y")?;
    assert_eq!(debugger.command("reverse-continue")?, Some(Stop::Watch));
    assert_eq!(debugger.store()["y"], "6");
    Ok(())
}
