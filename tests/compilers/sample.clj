(ns sample)

(defrecord Person [name age])

(defprotocol Sized
  (size [x]))

(defn total [^String text items]
  (loop [i 0 sum (if text (.length text) 0)]
    (if (< i 3)
      (recur (inc i) (+ sum (long (count items))))
      (try (size sum) (finally (println sum))))))

(defn pick [k ^String text]
  (case k
    :first (.length ^String (when text (.trim text)))
    (with-open [reader (java.io.StringReader. "x")] (.read reader))))
