package numeric;

class Literals {
    static int divide() {
        double zero = 0.0;
        double negative = -zero;
        float nan = (float) (zero / negative);
        String text = "a";
        Object type = Literals.class;
        Object nothing = null;
        boolean holds = zero == negative && nan != nan && text != "b" && type != String.class;
        return holds && nothing == null ? 0 : 100 / 0;
    }
}
