package relational;

class Orders {
    int limit;

    int divide(int low, int middle, int[] a) {
        if (low < middle && middle < limit && limit < a.length) {
            int last = a.length - 1;
            return low < a.length ? last : 1 / 0;
        }
        return 0;
    }
}
